// The page is complete without this script, so the controls that need it start hidden.
for (const button of document.querySelectorAll("[data-print]")) {
  button.hidden = false;
  button.addEventListener("click", () => print());
}
// Paper has no way to open what is folded.
addEventListener("beforeprint", () => {
  for (const day of document.querySelectorAll("details.day")) day.open = true;
});
document.querySelector('.tabs [href="#search"]')?.addEventListener("click", () => {
  document.getElementById("search").open = true;
});
if (location.hash === "#print") {
  history.replaceState(null, "", location.pathname);
  print();
}

for (const box of document.querySelectorAll("[data-find]")) {
  const section = document.getElementById(box.dataset.find);
  const entries = [...section.querySelectorAll("tbody tr, article")];
  const more = section.querySelector("[data-more]");
  let most = more ? Number(more.dataset.more) : Infinity;
  let texts;

  const show = () => {
    const wanted = box.value.trim().toLowerCase();
    if (wanted) texts ??= entries.map((entry) => entry.textContent.toLowerCase());
    let matches = 0;
    entries.forEach((entry, index) => {
      const shown = (!wanted || texts[index].includes(wanted)) && ++matches <= most;
      // A class that only the screen obeys: a forgotten filter must not drop a car from the printed sheets.
      entry.classList.toggle("unmatched", !shown);
    });
    if (more) more.hidden = matches <= most;
  };

  box.hidden = false;
  box.addEventListener("input", show);
  more?.addEventListener("click", () => {
    most = Infinity;
    show();
  });
  show();
}
