/** The address of a run's page, for an install with a public one. */
export function runUrl(publicUrl: string | undefined, runId: string): string | undefined {
  return publicUrl && `${publicUrl}/#/runs/${runId}`;
}
