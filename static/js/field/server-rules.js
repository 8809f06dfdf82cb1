// What the server declares once and hands over in the cached page, so that it is at hand offline.
const rules = JSON.parse(document.querySelector("#server-rules").textContent);

// For a day, a lift and a catch: each field, with its value when it is left out.
export const FIELD_DEFAULTS = rules.field_defaults;
export const MILLIMETRES = rules.millimetres;
export const GRAMS = rules.grams;
export const MAX_COUNT = rules.max_count;
export const HELP_URL = rules.help;
// The settings that a new site's survey on the server must share with the device's copy.
export const SHARED_SETUP = rules.shared_setup;
// In a lift's notes, where every device and the biologist see that the crew was asked.
export const SAME_PASS = rules.same_pass;

// A design newer than the cached page gets plain entry, and the server's word on the board.
const UNKNOWN_DESIGN = { gives_estimate: true, uses_marks: true, lift_noun: "lift" };

// surveys/services/survey_data/designs.py explains each trait.
export const traitsOf = (survey) => rules.traits[survey.design] ?? UNKNOWN_DESIGN;
