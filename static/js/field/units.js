// As in surveys/services/survey_data/size_groups.py.
export const USUAL_WIDTH = { in: 1, cm: 2, mm: 25 };
