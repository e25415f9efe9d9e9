export default function stopSharedPostgres(): Promise<void> {
  return globalThis.stopSharedPostgres();
}
