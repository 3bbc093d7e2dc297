// Records of simulated surveys, which pick their questions from one list.
import { simulateTable, written } from "./records.js";

const QUESTIONS = {
  Team: 'kind = "choice", options = ["Red", "Blue"]',
  Site: 'kind = "choice", options = ["North", "South", "West"]',
  Shift: 'kind = "choice", options = ["Day", "Night"], optional = true',
  Rank: 'kind = "choice", options = ["C", "B", "A"], scores = [1, 2, 3]',
  Mood: 'kind = "choice", options = ["Fair", "Low", "High"], scores = [0.5, -1, 3.5], optional = true',
  Same: 'kind = "choice", options = ["This", "That"], scores = [2.5, 2.5]',
  Pay: 'kind = "number", min = 0, max = 7',
  Car: 'kind = "number", min = 10, max = 15, step = 5',
  Age: 'kind = "number", min = 0, max = 5, optional = true',
  Heat: 'kind = "number", unit = "°C", min = -2, max = 1.5, step = 0.5, bins = [-1, 0.25]',
  Trips: 'kind = "number", min = 0, max = 5, bins = [1, 3]',
  Kids: 'kind = "number", min = 0, max = 3, bins = [1], optional = true',
  Pets: 'kind = "multiple", options = ["Cat", "Dog", "Fish"], most = 2, optional = true',
  Days: 'kind = "multiple", options = ["Sat", "Sun"], text = "Which do you work?\\nTick any."',
};

/** `table` has a word for each line, and its first names the questions. `keys` are more lines of the round file. */
export function simulateSurvey({ table, results, keys }, ...options) {
  const lines = table.trim().split(/\s+/);
  const questions = lines[0].split(",").map((name) => `{ name = "${name}", ${QUESTIONS[name]} }`);
  const round = written(
    "round.toml",
    `title = "Survey"
    service = "survey"
    closes = "1d"
    ${keys.join("\n")}
    questions = [${questions}]
    results = [${results.map((result) => `{ ${result} }`)}]`,
  );
  return simulateTable(`${lines.join("\n")}\n`, ["survey", "--round", round, ...options]);
}
