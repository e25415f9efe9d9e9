import { ALERT_EXAMPLE, alertSchema } from '../alerts/alert.dto';

/** An alert that was raised but not stored, as in a test or a backtest. */
export const raisedAlertSchema = alertSchema.omit({
  createdAt: true,
  status: true,
  silenced: true,
  truncated: true,
});

export const RAISED_ALERT_EXAMPLE = raisedAlertSchema.parse(ALERT_EXAMPLE);
