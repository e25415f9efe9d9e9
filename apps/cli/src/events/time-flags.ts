import { checkTimeSettings, type TimeSettings } from '@tocsin/rules';
import { InputError } from '@tocsin/values';
import { CommandError } from '../failure';

export interface TimeFlags {
  timeField?: string;
  zone?: string;
  unit?: string;
  dateOrder?: string;
  repeatedHour?: string;
  tieBreak?: string;
  lateness?: string;
  late?: string;
  quiet?: string;
  follow?: boolean;
}

export type EventTime = Exclude<TimeSettings, 'arrival'>;

/** The time settings that the flags give; undefined if none was used. */
export function timeSettingsOf(flags: TimeFlags): EventTime | undefined {
  const { timeField: field, zone, unit, dateOrder, repeatedHour, tieBreak, lateness, late, quiet } = flags;
  const all = { field, zone, unit, dateOrder, repeatedHour, tieBreak, lateness, late, quiet };
  const given = Object.entries(all).filter(([, value]) => value !== undefined);
  try {
    return given.length === 0 ? undefined : (checkTimeSettings(Object.fromEntries(given)) as EventTime);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new CommandError(
      error.problems.map(({ path, message }) => `${flagOf(path)}: ${message}`).join('\n'),
    );
  }
}

/** A lateness means something only for events that are taken as they come. */
export function follows({ follow, lateness }: TimeFlags): boolean {
  return follow ?? lateness !== undefined;
}

function flagOf(setting: string): string {
  return setting === 'field' ? '--time-field' : `--${setting.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
}
