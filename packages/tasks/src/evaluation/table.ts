/** Formats rows for a terminal. The first column is left-aligned and the others are right-aligned. */
export function table(rows: string[][]): string {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const pad = (cell: string, column: number): string => (column ? cell.padStart(width(column)) : cell.padEnd(width(0)));
  return rows.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}
