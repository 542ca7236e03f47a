const looks: Record<string, string> = { succeeded: "badge good", failed: "badge bad" };

export function StatusBadge({ status }: { status: string }) {
  return <span class={looks[status] ?? "badge"}>{status}</span>;
}
