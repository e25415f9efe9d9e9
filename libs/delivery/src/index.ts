/**
 * Gets one alert to one endpoint. A format turns the alert into a body, the sender signs it and
 * posts it to an address that the guard allows, and the retry policy says what the reply means for
 * the delivery. It keeps no state but its connections: what is waiting to be sent is in the store.
 */
export { isAddressRange } from './address-guard';
export { ALERT_STATUSES, sampleAlert, type AlertStatus, type StoredAlert } from './stored-alert';
export {
  checkHeaders,
  checkUrl,
  REDACTED,
  redactHeaders,
  redactUrl,
  restoreHeaders,
  type Endpoint,
} from './endpoint';
export { FORMAT_NAMES, FORMATS, type FormatName } from './formats';
export { DISABLE_AFTER_FAILING_MS, isSuccess, judgeAttempt, type Verdict } from './retry-policy';
export { Sender, type Attempt, type SenderOptions } from './sender';
export { newSecret } from './signature';
