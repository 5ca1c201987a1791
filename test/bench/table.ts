/** Prints a Markdown table, as the docs show it. */
export function printTable(header, rows) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  console.log(`${[line(header), line(header.map(() => '---')), ...rows.map(line)].join('\n')}\n`);
}

/** A cell that says whether a goal is met. A missed goal makes the benchmark exit with 1. */
export function goal(met) {
  if (!met) process.exitCode = 1;
  return met ? 'met' : 'MISSED';
}
