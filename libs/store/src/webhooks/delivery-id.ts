/** Also the `webhook-id` header. It is made of the row's key, so it needs no index of its own. */
export function deliveryId(webhookId: string, alertPosition: number): string {
  return `msg_${webhookId.replaceAll('-', '')}_${alertPosition}`;
}

/** Undefined if this is not the id of a delivery to that webhook. */
export function alertPositionOf(id: string, webhookId: string): number | undefined {
  const position = Number(id.split('_').at(-1));
  return Number.isSafeInteger(position) && deliveryId(webhookId, position) === id ? position : undefined;
}
