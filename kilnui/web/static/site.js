// Every page works without this script. It adds dropping files, growing lists, finding rows and live progress.

function acceptDrops(input) {
  const zone = input.closest(".drop");
  const check = () => {
    const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
    input.setCustomValidity(bytes > Number(input.dataset.limit) ? input.dataset.tooLarge : "");
  };
  input.addEventListener("change", check);
  // The whole page takes the drop: a near miss would otherwise make the browser open the file.
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    zone.classList.remove("over");
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    input.files = event.dataTransfer.files;
    check();
  });
}

function followObjective(select) {
  select.addEventListener("change", () => {
    const weights = select.selectedOptions[0].dataset.weights.split(",");
    select.form.elements.weights.forEach((box, index) => (box.value = weights[index]));
  });
}

function grow(list) {
  list.addEventListener("input", () => {
    if (!boxes(list.lastElementChild)[0].value) return;
    boxes(list.appendChild(list.lastElementChild.cloneNode(true))).forEach((box) => (box.value = ""));
  });
}

function boxes(row) {
  return row.matches("input") ? [row] : row.querySelectorAll("input");
}

function findRows(input) {
  const rows = input.form.querySelectorAll(".counts:not(.spare) tbody tr");
  input.hidden = false;
  input.addEventListener("input", () => {
    const wanted = input.value.trim().toLowerCase();
    rows.forEach((row) => (row.hidden = !row.cells[0].textContent.toLowerCase().includes(wanted)));
  });
}

// Enter is how one moves down a column in a spreadsheet. It must not send half a form.
function enterMovesOn(form) {
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches(".counts input, [data-find]")) return;
    event.preventDefault();
    const column = event.target.closest("td")?.cellIndex;
    let row = event.target.closest("tr")?.nextElementSibling;
    while (row?.hidden) row = row.nextElementSibling;
    row?.cells[column].querySelector("input")?.focus();
  });
}

function submitOnce(form) {
  form.addEventListener("submit", (event) => {
    if (form.ariaBusy) event.preventDefault();
    form.ariaBusy = "true";
    setTimeout(() => (form.ariaBusy = null), 10_000);
  });
  addEventListener("pageshow", () => (form.ariaBusy = null));
}

// The server draws the page again, and the parts that changed are swapped in.
async function refresh() {
  const offline = document.getElementById("offline");
  try {
    const answer = await fetch(location.origin + location.pathname);
    offline.hidden = answer.ok;
    if (answer.ok) swapIn(new DOMParser().parseFromString(await answer.text(), "text/html"));
  } catch {
    offline.hidden = false;
  }
  schedule();
}

function swapIn(fresh) {
  const focused = document.activeElement.id;
  for (const part of document.querySelectorAll("[data-live]")) {
    const next = fresh.getElementById(part.id);
    if (!next || next.outerHTML === part.outerHTML) continue;
    // The element itself stays, so that a screen reader announces a change of state.
    part.replaceChildren(...next.childNodes);
    for (const name of ["class", "data-refresh"]) {
      if (next.hasAttribute(name)) part.setAttribute(name, next.getAttribute(name));
      else part.removeAttribute(name);
    }
  }
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

function schedule() {
  const delay = document.querySelector("[data-refresh]")?.dataset.refresh;
  if (delay) setTimeout(refresh, delay);
}

document.querySelectorAll("input[type=file]").forEach(acceptDrops);
document.querySelectorAll("select[name=objective]").forEach(followObjective);
document.querySelectorAll("[data-grow]").forEach(grow);
document.querySelectorAll("[data-find]").forEach(findRows);
document.querySelectorAll("form:has(.counts)").forEach(enterMovesOn);
document.querySelectorAll("form[enctype], form[data-once]").forEach(submitOnce);
schedule();
