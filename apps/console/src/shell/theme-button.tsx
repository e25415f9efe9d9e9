import { Moon, Sun, SunMoon } from 'lucide-react';
import { type ReactNode, useLayoutEffect, useState } from 'react';
import { IconButton } from '../ui/button';

const THEME_ITEM = 'tocsin.theme';
const THEMES = [
  { name: 'system', icon: SunMoon },
  { name: 'dark', icon: Moon },
  { name: 'light', icon: Sun },
];

export function ThemeButton(): ReactNode {
  const [chosen, setChosen] = useState(() => localStorage.getItem(THEME_ITEM));
  const index = Math.max(
    0,
    THEMES.findIndex(({ name }) => name === chosen),
  );
  const { name, icon } = THEMES[index]!;
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = name;
    localStorage.setItem(THEME_ITEM, name);
  }, [name]);

  const next = THEMES[(index + 1) % THEMES.length]!;
  return <IconButton icon={icon} label={`Theme: ${name}`} onClick={() => setChosen(next.name)} />;
}
