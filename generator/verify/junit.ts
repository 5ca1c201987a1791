/** A verification as JUnit XML, with one test case per target. */
import { UNTESTED } from './status.ts';
import type { TargetResult, Verification } from './verify.ts';

/** XML 1.0 has no way to write most control characters, so they are replaced. */
function escaped(text: string): string {
  return text
    .replace(/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[&<>"'\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escaped(String(value))}"`)
    .join('');
}

/** An untested target is an error and never a skip, which CI would count as a pass. */
export function junitText({ name, planHash, results }: Verification): string {
  const elementOf = ({ status }: TargetResult): string =>
    status === 'passed' ? 'system-out' : UNTESTED.some((each) => each === status) ? 'error' : 'failure';
  const totals = attributes({
    name: `motegen.${name}`,
    tests: results.length,
    failures: results.filter((result) => elementOf(result) === 'failure').length,
    errors: results.filter((result) => elementOf(result) === 'error').length,
    time: results.reduce((total, { seconds }) => total + seconds, 0).toFixed(3),
  });
  const cases = results.flatMap((result) => {
    const { target, status, message, seconds } = result;
    const details = status === 'passed' ? '' : attributes({ type: status, message: message.split('\n')[0] });
    return [
      `    <testcase${attributes({ classname: `motegen.${name}`, name: target, time: seconds.toFixed(3) })}>`,
      `      <${elementOf(result)}${details}>${escaped(message)}</${elementOf(result)}>`,
      '    </testcase>',
    ];
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${totals}>`,
    `  <testsuite${totals}>`,
    `    <properties><property${attributes({ name: 'plan', value: planHash })}/></properties>`,
    ...cases,
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}
