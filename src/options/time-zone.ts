const EXAMPLE = 'Write a name such as Europe/Paris or America/Chicago.';
const ABBREVIATION = /^[a-z]{2,3}t$/i;
/** These are zones of the tz database, and keep the summer time that their users expect. */
const SHORT_NAMES = ['GMT', 'UCT', 'WET', 'CET', 'MET', 'EET'];

/** The zone as the tz database spells it. Intl alone would take BST for Bangladesh's time. */
export function checkedTimeZone(timeZone: string): string {
  if (ABBREVIATION.test(timeZone) && !SHORT_NAMES.includes(timeZone.toUpperCase())) {
    throw new RangeError(
      `"${timeZone}" is no time zone but an abbreviation, which several zones may share. ${EXAMPLE}`,
    );
  }
  try {
    return new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
  } catch {
    throw new RangeError(`"${timeZone}" is no time zone. ${EXAMPLE}`);
  }
}
