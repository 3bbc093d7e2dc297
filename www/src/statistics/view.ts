// Statistics, as the pages show them.
import type { Fit } from "tpdm";
import { rowOdds } from "../service/odds";
import type { QuickAudit, ServiceView, Verified } from "../service/view";
import type { Cell } from "../ui/files";
import { count, counted } from "../ui/format";
import { deviation, fitCards } from "./fit";
import { attributesOnSale, fitOrderCard } from "./order";
import { regressionCard } from "./regression";

function table(result: Verified & Fit): Cell[][] {
  const { round, mean, covariance } = result;
  const spreads = covariance
    ? ["standard deviation", ...round.attributes.map(({ name }) => `covariance with ${name}`)]
    : [];
  return [
    ["attribute", "unit", "mean", ...spreads],
    ...round.attributes.map(({ name, unit }, at) => [
      name,
      unit,
      mean[at] ?? "",
      ...(covariance ? [deviation(result, at), ...(covariance[at] ?? [])] : []),
    ]),
  ];
}

export function quickAudit({ rowsChecked, contributors }: Verified, isRecord: boolean): QuickAudit {
  return {
    checked: `the decryption of the sums that the provider and the center signed, and ${count(rowsChecked)} of the ${counted(contributors, "contribution")}`,
    odds: rowOdds(rowsChecked, contributors, "a single false row", isRecord),
    trusts:
      "It does not add the contributions up again, so it needs the provider or the center to be honest. Together they could leave someone out, or change a sum.",
  };
}

export function statistics(service: "fitting" | "means"): ServiceView<Verified & Fit> {
  return {
    label: service === "means" ? "Averages" : "Statistics",
    orderForm: (visit) => fitOrderCard(visit, attributesOnSale(visit)),
    findings: (result) => [
      fitCards({ ...result, attributes: result.round.attributes }),
      regressionCard(result),
    ],
    table,
    inBrief: () => "Only overall figures are sold.",
    buyersLearn: () =>
      service === "means"
        ? "The average of each value, over everyone."
        : "The average and spread of each value over everyone, and how the values move together.",
    reveals: () => [
      "Only sums are decrypted. They can still expose you in a small group, if you alone have a value above the minimum, or if two rounds differ by you alone. Your privacy rests on the number of honest contributors.",
    ],
    quickAudit,
  };
}
