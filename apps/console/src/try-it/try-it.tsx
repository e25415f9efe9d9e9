import { type ReactNode, useState } from 'react';
import { Segments } from '../ui/field';
import { BacktestRun } from './backtest-run';
import { TestRun, type TestRunProps } from './test-run';
import './try-it.css';

const MODES = [
  ['test', 'Your events'],
  ['backtest', 'Stored events'],
] as const;

export function TryIt(props: Omit<TestRunProps, 'modes'>): ReactNode {
  const [mode, setMode] = useState<'test' | 'backtest'>('test');
  const modes = <Segments label="Try it on" options={MODES} value={mode} onChange={setMode} />;
  return mode === 'test' ? <TestRun {...props} modes={modes} /> : <BacktestRun {...props} modes={modes} />;
}
