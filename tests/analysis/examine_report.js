function examine(page) {
  const all = (selector) => [...page.querySelectorAll(selector)];
  const overflows = (element) => element.scrollWidth > element.clientWidth;
  const addresses = all("[src], [href]").map((e) => e.getAttribute("src") ?? e.getAttribute("href"));
  return {
    title: page.title,
    text: page.body.innerText,
    scripts: page.scripts.length,
    leaders: all("#ptsp-leaderboard tbody tr").map((row) => [0, 1].map((i) => row.cells[i].innerText.trim())),
    images: all("img").map((image) => image.complete && image.naturalWidth > 0),
    outside: addresses.filter((address) => !/^(#|data:)/.test(address)),
    deadLinks: all("nav a").map((a) => a.hash).filter((hash) => !page.querySelector(hash)),
    clipped: all(".scroll").filter(overflows).length,
    scrollsSideways: overflows(page.documentElement),
  };
}
