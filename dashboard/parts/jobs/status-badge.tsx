const LOOKS: Record<string, string> = { succeeded: "badge good", failed: "badge bad" };

export function StatusBadge({ status }: { status: string }) {
  return <span class={LOOKS[status] ?? "badge"}>{status}</span>;
}
