"""Order histories: estimating scenarios from them, and replaying a tour through them."""
