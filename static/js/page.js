// What every page does.

// A closed <details> would print as its summary alone.
addEventListener("beforeprint", () => {
  const closed = [...document.querySelectorAll("main details:not([open])")];
  for (const details of closed) details.open = true;
  addEventListener("afterprint", () => closed.forEach((d) => (d.open = false)), { once: true });
});

addEventListener("click", (event) => {
  const menu = document.querySelector(".menu[open]");
  if (menu && !menu.contains(event.target)) menu.open = false;
});

// A part that is slow to work out is fetched once it is on show. If that fails, its link stays.
const onShow = new IntersectionObserver(async (entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    onShow.unobserve(target);
    const reply = await fetch(target.dataset.fillFrom, { redirect: "error" }).catch(() => null);
    if (reply?.ok) target.innerHTML = await reply.text();
  }
});
for (const part of document.querySelectorAll("[data-fill-from]")) onShow.observe(part);

document.querySelector('[aria-invalid="true"]')?.focus();
