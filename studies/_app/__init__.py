"""``phx app``: the studies as a live page in the browser."""
