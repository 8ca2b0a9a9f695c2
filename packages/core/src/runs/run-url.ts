/** The URL of a run's page in the console, or undefined if the install has no public URL. */
export function runUrl(publicUrl: string | undefined, runId: string): string | undefined {
  return publicUrl && `${publicUrl}/#/runs/${runId}`;
}
