// Choosing a period picks the mark that the survey gives in it.
const mark = document.querySelector("select[name=mark]");

for (const period of document.querySelectorAll("input[name=period]")) {
  period.addEventListener("change", () => {
    if (!mark) return;
    const fallback = period.value === "marking" ? mark.dataset.any : "";
    mark.value = mark.dataset[period.value] ?? fallback ?? "";
  });
}

// Enter in a field presses the form's first button, which must not answer a question.
document.querySelector(".question")?.closest("form").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches("input")) event.preventDefault();
});

if (!document.querySelector('[aria-invalid="true"], .question')) document.querySelector("[name=date]").focus();
