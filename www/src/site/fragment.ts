/** Takes the values out of the address's fragment if it has this key, so that no secret stays in the history. */
export function takeFragment(key: string): URLSearchParams | undefined {
  const values = new URLSearchParams(location.hash.slice(1));
  if (!values.has(key)) return undefined;
  history.replaceState(null, "", location.pathname + location.search);
  return values;
}
