// The page is complete without this script, so the controls that need it start hidden.
for (const button of document.querySelectorAll("[data-print]")) {
  button.hidden = false;
  button.addEventListener("click", () => print());
}

for (const box of document.querySelectorAll("[data-find]")) {
  const entries = [...document.getElementById(box.dataset.find).querySelectorAll("tbody tr, .car")];
  let texts;
  box.hidden = false;
  box.addEventListener("input", () => {
    texts ??= entries.map((entry) => entry.textContent.toLowerCase());
    const wanted = box.value.trim().toLowerCase();
    // A class that only the screen obeys: a forgotten filter must not drop a car from the printed sheets.
    entries.forEach((entry, index) => entry.classList.toggle("unmatched", !texts[index].includes(wanted)));
  });
}
