// Surveys, as the pages show them.
import type { Fit, Round } from "tpdm";
import type { RoundHistory } from "../board/history";
import { fold } from "../board/list";
import type { ServiceView, Verified } from "../service/view";
import { fitOrderCard } from "../statistics/order";
import { regressionCard } from "../statistics/regression";
import { quickAudit } from "../statistics/view";
import { type Child, h } from "../ui/dom";
import { counted } from "../ui/format";
import { bullets, codes, empty, hint, notice, paragraph } from "../ui/parts";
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

function reveals(round: Round): string[] {
  if (round.epsilon !== undefined)
    return [
      "The provider and the center each add the full noise, so one honest one is enough. It hides your answers, not that you took part.",
      "Every round that you answer spends its ε anew, even if it asks the same again. Your account page adds that up.",
    ];
  const hasMoments = round.results?.some(({ kind }) => kind === "moments");
  return [
    `The size of every group is shown, even if it is withheld${hasMoments ? ", and so is how many chose each option that is compared with others" : ""}. If everyone in your group gives the same answer, a buyer learns yours.`,
    "Figures are exact. Two rounds that differ by you alone, or made-up members in your group, could still give your answer away.",
  ];
}

function noiseNotice({ epsilon }: Round): Child {
  return (
    epsilon !== undefined &&
    notice(
      "neutral",
      `These figures have noise in them (ε = ${String(epsilon)})`,
      paragraph(
        "It hides each person's answers. Brackets show where the true figure lies 19 times in 20. They cover the noise alone, not who took part.",
      ),
    )
  );
}

function noiseList({ epsilon }: Round, { noise }: RoundHistory): Child {
  const about = "Each holder's noise, fixed by its hash before either knew which way it would count.";
  return (
    epsilon !== undefined &&
    fold(
      "Noise",
      undefined,
      noise
        ? [hint(about), codes({ Center: noise.center, Provider: noise.provider })]
        : empty("It is drawn once the round has closed."),
    )
  );
}

export const survey: ServiceView<Verified & Fit> = {
  label: "Survey",
  buyersLearn: sold,
  inBrief: ({ leastGroup }) =>
    leastGroup ? `Only totals of ${String(leastGroup)} or more are sold.` : "Only blurred totals are sold.",
  entries: questionnaire,
  reveals,
  orderForm: (visit) =>
    fitOrderCard(visit, [
      paragraph(`These results, from ${counted(visit.status.contributors, "contributor")}:`),
      bullets(visit.round.results?.map(title) ?? []),
      visit.round.epsilon !== undefined &&
        hint(`Every figure has noise in it (ε = ${String(visit.round.epsilon)}), and comes with its margin.`),
    ]),
  findings: (result) => [
    noiseNotice(result.round),
    result.round.results?.map(
      (declared, at) => result.results[at] && resultCard(result.round, declared, result.results[at]),
    ),
    regressionCard(result),
  ],
  table: sheet,
  quickAudit,
  boardLists: noiseList,
};
