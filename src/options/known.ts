/** Types miss a misspelt option in JavaScript, and in an object that was built elsewhere. */
export function refuseUnknownOptions(
  owner: string,
  options: object | undefined,
  known: readonly string[],
): void {
  const unknown = Object.keys(options ?? {}).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new TypeError(`${owner} has no option "${unknown}". It takes ${known.join(', ')}.`);
}
