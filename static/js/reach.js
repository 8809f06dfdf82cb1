// Whether a form could be sent now.
const TIMEOUT_MS = 20_000;

// Names what is in the way, if anything. It renews the form's CSRF token, which a sign-in changes.
export async function obstacle(form) {
  try {
    const response = await fetch(form.action, { cache: "no-store", signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (response.redirected) return "signed-out";
    if ([403, 404].includes(response.status)) return "gone";
    if (!response.ok) return "down";
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    form.elements.csrfmiddlewaretoken.value = page.querySelector("[name=csrfmiddlewaretoken]").value;
    return null;
  } catch {
    return "down";
  }
}
