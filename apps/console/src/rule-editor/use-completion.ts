import {
  autocompletion,
  type Completion,
  type CompletionContext,
  type CompletionResult,
} from '@codemirror/autocomplete';
import type { Extension } from '@codemirror/state';
import { useQuery } from '@tanstack/react-query';
import { useEffect, useState } from 'react';
import ruleSchema from '../../../../schemas/rules.json';
import type { JsonObject } from '../api/client';
import { eventsApi } from '../api/streams';
import { tablesApi } from '../api/tables';
import { namedSteps, type RuleOutline } from '../pattern/outline';
import { useStreams } from '../streams/use-streams';
import { createStore } from '../ui/store';
import { placeOf } from './cursor-place';
import { expressionOptions, fieldOptions, typeOptions, type Vocabulary } from './expression-options';
import { schemaOptions } from './schema-options';

const SAMPLE_EVENTS = 200;
const EXPRESSION_FIELDS = ['filter', 'where', 'until', 'having', 'each'];

/** Completion from the rule's schema, its own steps, the stored tables, and events: the stream's latest and any given to `learn`. */
export function useCompletion(outline: RuleOutline): {
  completion: Extension;
  learn: (events: JsonObject[]) => void;
} {
  const { stream } = outline;
  const [tried, setTried] = useState<JsonObject[]>([]);
  const { data: tables } = useQuery({ queryKey: ['tables', 'list'], queryFn: tablesApi.list });
  const { data: latest } = useQuery({
    queryKey: ['streams', 'sample', stream],
    queryFn: () => eventsApi.page({ stream, limit: SAMPLE_EVENTS }),
    enabled: useStreams().data?.some(({ name }) => name === stream) === true,
  });

  const [vocabulary] = useState(() =>
    createStore<Vocabulary>({ steps: [], keyBy: [], tables: [], events: [] }),
  );
  useEffect(() =>
    vocabulary.set({
      steps: namedSteps(outline.steps).flatMap(({ name, negated }) => (negated ? [] : name)),
      keyBy: outline.keyBy,
      tables: tables?.map(({ name }) => name) ?? [],
      events: [...tried, ...(latest?.items.map(({ event }) => event) ?? [])],
    }),
  );
  const [completion] = useState(() =>
    autocompletion({
      icons: false,
      override: [(context) => complete(context, vocabulary.get())],
      activateOnCompletion: ({ apply }) => typeof apply === 'string',
    }),
  );
  return { completion, learn: (events) => setTried(events.slice(0, SAMPLE_EVENTS)) };
}

function complete(context: CompletionContext, vocabulary: Vocabulary): CompletionResult | null {
  const { state, pos, explicit } = context;
  const { from } = context.matchBefore(/\w*/)!;
  const text = state.doc.toString();
  const before = text.slice(state.doc.lineAt(pos).from, from);
  if (from === pos && !explicit && !/(\.|\w: )$/.test(before)) return null;

  const place = placeOf(text, from, pos);
  if (!place) return null;
  const offer = (options: Completion[], start = from): CompletionResult => ({
    from: start,
    options,
    validFor: /^\w*$/,
  });
  if (place.kind === 'field') return offer(schemaOptions(ruleSchema, place));

  const [top] = place.path;
  const field = String(place.path.at(-1));
  const dotted = context.matchBefore(/[\w.]*/)!;
  const inTemplate = top === 'message' && before.lastIndexOf('{{') > before.lastIndexOf('}}');
  if (top === 'output' || inTemplate || EXPRESSION_FIELDS.includes(field)) {
    return offer(expressionOptions(before, vocabulary));
  }
  if (top === 'keyBy') return offer(fieldOptions(vocabulary.events, dotted.text.split('.').slice(0, -1)));
  if (field === 'type') return offer(typeOptions(vocabulary.events), dotted.from);
  if (field === 'toFirst' || field === 'toLast') return offer(vocabulary.steps.map((label) => ({ label })));
  return offer(schemaOptions(ruleSchema, place));
}
