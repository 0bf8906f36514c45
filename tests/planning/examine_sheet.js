function examine(page) {
  const all = (selector) => [...page.querySelectorAll(selector)];
  return {
    labels: all(".label bdi").map((label) => label.innerText),
    rightToLeft: all(".label bdi").filter((label) => label.matches(":dir(rtl)")).map((label) => label.innerText),
    scrollsSideways: page.documentElement.scrollWidth > page.documentElement.clientWidth,
    lowestButton: Math.min(...all(".go").map((link) => link.getBoundingClientRect().height)),
    deadMarkers: all("svg a").filter((a) => !page.querySelector(a.getAttribute("href"))).length,
  };
}
