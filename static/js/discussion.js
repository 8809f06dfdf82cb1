// Approve and the species links are on the same page, and would drop text that is not saved.
const form = document.querySelector("[data-discussion]");
const wasRefused = Boolean(form.querySelector("[role=alert]"));
let isSaving = false;

form.addEventListener("submit", () => (isSaving = true));
addEventListener("beforeunload", (event) => {
  const isEdited = [...form.querySelectorAll("textarea")].some((box) => box.value !== box.defaultValue);
  if (!isSaving && (isEdited || wasRefused)) event.preventDefault();
});
