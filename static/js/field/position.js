// Where the device is. Satellites need no network.
import { FieldError } from "./dialog.js";

const WAIT_MS = 45_000;
const FRESH_MS = 10_000;
const DENIED = 1;
// Five decimals are about a metre.
const round = (degrees) => Number(degrees.toFixed(5));

export function findPosition() {
  return new Promise((resolve, reject) => {
    const fail = (why) => reject(new Error(`No position: ${why}`));
    if (!isSecureContext || !navigator.geolocation) return fail("the browser gives none to this address. Type it instead.");
    navigator.geolocation.getCurrentPosition(
      ({ coords }) => resolve({ latitude: round(coords.latitude), longitude: round(coords.longitude), metres: Math.ceil(coords.accuracy) }),
      ({ code }) => fail(code === DENIED ? "allow this site to use your location, or type it." : "try again under open sky."),
      { enableHighAccuracy: true, timeout: WAIT_MS, maximumAge: FRESH_MS });
  });
}

// Never replaces what was typed while it searched.
export async function fillPosition(form) {
  const { latitude, longitude } = form.elements;
  const before = latitude.value + longitude.value;
  const note = form.querySelector(".position-note");
  note.textContent = "Finding the position…";
  try {
    const found = await findPosition();
    if (latitude.value + longitude.value !== before) return void (note.textContent = "");
    [latitude.value, longitude.value, note.textContent] = [found.latitude, found.longitude, `✓ Within ${found.metres} m.`];
  } catch (error) {
    note.textContent = `△ ${error.message}`;
  }
}

export const POSITION_FIELDS = [
  { name: "latitude", label: "Latitude", number: true, least: -90, most: 90, narrow: true },
  { name: "longitude", label: "Longitude", number: true, least: -180, most: 180, shortcut: { label: "Here", fill: fillPosition }, note: "position-note" },
];

export function checkPosition({ latitude, longitude }) {
  if ((latitude === null) === (longitude === null)) return;
  throw new FieldError(latitude === null ? "latitude" : "longitude", "A position needs both a latitude and a longitude.");
}
