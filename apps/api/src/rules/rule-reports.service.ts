import { Injectable } from '@nestjs/common';
import { addStats, NO_STATS } from '@tocsin/engine';
import {
  type Answers,
  RuleStatsStore,
  RuleStore,
  ShardQuestions,
  ShardStore,
  UnavailableError,
} from '@tocsin/store';
import { z } from 'zod';
import { readCursor, writeCursor } from '../http/paging';
import type { PartialsPageDto, PartialsQueryDto, RuleStatsDto } from './rule-report.dto';

/** For stats, what a silent shard last saved will then do. */
const ANSWER_TIMEOUT_MS = 2000;
/** Long enough for a shard to move. */
const PARTIALS_TIMEOUT_MS = 10_000;
const MAX_PARTIALS_LISTED = 10_000;

/** Asks the engines that run a rule, wherever they are. */
@Injectable()
export class RuleReportsService {
  constructor(
    private readonly rules: RuleStore,
    private readonly shards: ShardStore,
    private readonly questions: ShardQuestions,
    private readonly savedStats: RuleStatsStore,
  ) {}

  async stats(ruleId: string): Promise<RuleStatsDto> {
    const shardIds = await this.shardsOf(ruleId);
    const answers = await this.questions.ask(shardIds, { kind: 'stats', ruleId }, ANSWER_TIMEOUT_MS);
    const silent = shardIds.filter((shardId) => !answers.has(shardId));
    const saved = silent.length > 0 ? await this.savedStats.ofShards(ruleId, silent) : [];
    return [...shardIds.flatMap((shardId) => answers.get(shardId) ?? []), ...saved].reduce(
      addStats,
      NO_STATS,
    );
  }

  async partials(ruleId: string, { key, cursor, limit }: PartialsQueryDto): Promise<PartialsPageDto> {
    const from = readCursor(cursor, z.int().min(0).max(MAX_PARTIALS_LISTED)) ?? 0;
    const to = Math.min(from + limit, MAX_PARTIALS_LISTED);
    const answers = await this.askForPartials(ruleId, key, to + 1);
    const partials = answers.flatMap((answer) => answer.partials);
    const hasMore = partials.length > to;
    const next = hasMore && to < MAX_PARTIALS_LISTED ? writeCursor(to) : null;
    return {
      items: partials.slice(from, to),
      next,
      truncated: !next && (hasMore || answers.some(({ cut }) => cut)),
    };
  }

  private async askForPartials(
    ruleId: string,
    key: string | undefined,
    limit: number,
  ): Promise<Answers['partials'][]> {
    // In rounds, since the shards themselves are replaced when their number changes.
    for (const endMs = Date.now() + PARTIALS_TIMEOUT_MS; Date.now() < endMs;) {
      const shardIds = await this.shardsOf(ruleId);
      const answers = await this.questions.ask(
        shardIds,
        { kind: 'partials', ruleId, key, limit },
        ANSWER_TIMEOUT_MS,
      );
      if (answers.size === shardIds.length) return shardIds.map((shardId) => answers.get(shardId)!);
    }
    throw new UnavailableError('No worker answered for this rule. Check that one is running.');
  }

  private async shardsOf(ruleId: string): Promise<number[]> {
    await this.rules.get(ruleId);
    return this.shards.ofRule(ruleId);
  }
}
