import type { Service } from "tpdm";
import { matching } from "../matching/view";
import { statistics } from "../statistics/view";
import { survey } from "../survey/view";
import type { ServiceView } from "./view";

export const SERVICES: Record<Service, ServiceView> = {
  matching,
  fitting: statistics("fitting"),
  means: statistics("means"),
  survey,
};
