import { expect, test } from 'vitest';
import { checkedTimeZone } from '../../src/options/time-zone.ts';

test.each(['BST', 'IST', 'CST', 'EST', 'pst', 'AEST', 'CEST'])('%s is an abbreviation', (zone) => {
  expect(() => checkedTimeZone(zone)).toThrow(/abbreviation.*Europe\/Paris/);
});

test.each(['UTC', 'GMT', 'CET', 'Etc/GMT+5', 'Europe/London', 'Japan', 'Egypt', 'EST5EDT'])(
  '%s is a zone',
  (zone) => {
    expect(() => checkedTimeZone(zone)).not.toThrow();
  },
);

test('a zone is given back as the tz database spells it', () => {
  expect(checkedTimeZone('europe/paris')).toBe('Europe/Paris');
  expect(() => checkedTimeZone('Europe/Pariss')).toThrow('"Europe/Pariss" is no time zone');
});
