// What this browser can promise: the page without a network, and storage that is not cleared.
import { notice } from "./dom.js";

export const device = Object.assign(new EventTarget(), { offline: "preparing", kept: false, updated: false, install: null });

function updateDevice(facts) {
  Object.assign(device, facts).dispatchEvent(new Event("change"));
}

export function prepareDevice() {
  addEventListener("beforeinstallprompt", (event) => updateDevice({ install: event }));
  navigator.storage?.persist?.().then((kept) => updateDevice({ kept }), () => {});
  const workers = navigator.serviceWorker;
  if (!workers) return updateDevice({ offline: isSecureContext ? "unsupported" : "insecure" });
  const hadWorker = Boolean(workers.controller);
  workers.addEventListener("controllerchange", () => updateDevice({ updated: hadWorker }));
  workers.ready.then(() => updateDevice({ offline: "ready" }));
  const register = () => workers.register("/service-worker.js").then((found) => found.update()).catch(() => {});
  addEventListener("online", register);
  register();
}

// Every browser on an iPhone is Safari inside. An installed page is spared, but starts with storage of its own.
export function safariWarning() {
  const installed = navigator.standalone || matchMedia("(display-mode: standalone)").matches;
  return navigator.vendor.startsWith("Apple") && !installed &&
    notice("warning", "△ Safari deletes unsent fish if this page goes unused for seven days. Sync soon. Then install the page, with Share and Add to Home Screen.");
}

export const OFFLINE_TEXT = {
  ready: "✓ This page opens with no network.",
  preparing: "△ This page is not stored on the device yet. Stay in signal, and reload if this lasts.",
  insecure: "△ This address is plain HTTP, so the browser cannot install this page or reopen it with no network. Entries are still kept on the device and synced. Keep this tab open while out of range, or ask for an HTTPS address.",
  unsupported: "△ This browser, or its private mode, cannot reopen this page with no network. Keep this tab open while out of range, and sync before closing it.",
};
