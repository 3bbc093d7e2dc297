import { type CheckedRecord, type MarketFile, verifyRecord } from "tpdm";
import { checksCard, limits, verdict } from "../result/assurance";
import { SERVICES } from "../service/all";
import { Activity, later } from "../ui/activity";
import { type Child, byId, fill, h, moveFocus } from "../ui/dom";
import { loadModule } from "../ui/module";
import { card, field, hint, paragraph } from "../ui/parts";
import { Pinning, keysNotice, sitesMarket } from "../verify/pinning";

function findings(result: CheckedRecord, market: MarketFile | undefined): Child {
  const [headline, keys] = [verdict(result), keysNotice(result, market)];
  if (!result.verified) return [headline, keys, checksCard(result)];
  const { title, description } = result.round;
  const about = card(
    "The round",
    paragraph(h("bdi", {}, title)),
    description && hint(description),
    limits(result),
  );
  const shown = SERVICES[result.service].findings(result);
  return [
    // Without pinned keys, the caveat matters more than the verdict.
    result.pinned ? [headline, keys] : [keys, headline],
    h(
      "div",
      { class: "with-side" },
      h("div", { class: "stack" }, about, shown),
      h("div", { class: "side" }, checksCard(result)),
    ),
  ];
}

function checker(wasm: WebAssembly.Module, pinning: Pinning): Child {
  const [chooser, activity, results] = [
    h("input", { type: "file" }),
    new Activity(),
    h("div", { class: "stack" }),
  ];
  const zone = h(
    "div",
    { class: "drop" },
    field("Drop a record here, or choose one", chooser),
    hint("The file stays on this device."),
  );
  const controls = h("fieldset", { class: "card stack" }, zone, pinning.element);

  const check = async (): Promise<void> => {
    const record = chooser.files?.[0];
    fill(results);
    if (!record) return;
    await activity.run(
      {
        label: "Checking the record…",
        controls: [controls],
        ifCancelled: "The record has not been verified.",
      },
      async (options) => {
        const market = await pinning.market();
        fill(results, findings(await verifyRecord(record, { ...options, wasm, market }), market));
        moveFocus(results);
      },
    );
  };
  controls.addEventListener("change", () => void check());

  // On the whole window: a file dropped beside the zone would otherwise replace the page.
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    addEventListener(type, (event) => {
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      if (type !== "drop" || controls.disabled || !event.dataTransfer?.files.length) return;
      chooser.files = event.dataTransfer.files;
      void check();
    });
  }
  return [controls, activity.element, results];
}

fill(
  byId("view"),
  later("Loading the verifier…", async () => {
    // The module is fetched with the page, so that the check itself needs no network.
    const [wasm, own] = await Promise.all([loadModule(), sitesMarket()]);
    return checker(wasm, new Pinning(own));
  }),
);
