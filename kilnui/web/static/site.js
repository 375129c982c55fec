// Every page works without this script. It adds dropping files, growing lists and live progress.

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
    if (list.lastElementChild.value) list.appendChild(list.lastElementChild.cloneNode()).value = "";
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
document.querySelectorAll("form[enctype]").forEach(submitOnce);
schedule();
