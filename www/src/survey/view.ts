// Surveys, as the pages show them.
import type { Fit, Round } from "tpdm";
import type { ServiceView, Verified } from "../service/view";
import { fitOrderCard } from "../statistics/order";
import { regressionCard } from "../statistics/regression";
import { quickAudit } from "../statistics/view";
import { type Child, h } from "../ui/dom";
import { counted } from "../ui/format";
import { bullets, paragraph } from "../ui/parts";
import { resultCard } from "./charts";
import { questionnaire } from "./form";
import { sheet } from "./sheet";
import { promise, protection, title } from "./words";

function sold(round: Round): Child {
  const promises = round.results?.map((declared) => promise(round, declared)) ?? [];
  return h(
    "div",
    { class: "sold" },
    bullets(promises),
    paragraph(`Nothing else is ever decrypted. ${protection(round)}`),
  );
}

export const survey: ServiceView<Verified & Fit> = {
  label: "Survey",
  buyersLearn: sold,
  entries: questionnaire,
  reveals: () => [
    "The size of every group is shown, even if it is withheld. If everyone in your group gives the same answer, a buyer learns yours.",
    "Figures are exact. Two rounds that differ by you alone, or made-up members in your group, could still give your answer away.",
  ],
  orderForm: (visit) =>
    fitOrderCard(visit, [
      paragraph(`These results, from ${counted(visit.status.contributors, "contributor")}:`),
      bullets(visit.round.results?.map(title) ?? []),
    ]),
  findings: (result) => [
    result.round.results?.map(
      (declared, at) => result.results[at] && resultCard(result.round, declared, result.results[at]),
    ),
    regressionCard(result),
  ],
  table: sheet,
  quickAudit,
};
