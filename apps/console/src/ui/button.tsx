import { LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import { Link } from 'wouter';

interface Appearance {
  look?: 'primary' | 'danger' | 'quiet';
  icon?: LucideIcon;
}

type ButtonProps = Appearance & ComponentProps<'button'> & { busy?: boolean };

export function Button({ look, icon: Icon, busy, children, ...rest }: ButtonProps): ReactNode {
  return (
    <button
      type="button"
      className="button"
      data-look={look}
      aria-busy={busy}
      {...rest}
      // Not `disabled`, which would take the keyboard's focus away.
      onClick={busy ? (event) => event.preventDefault() : rest.onClick}
    >
      {busy ? <LoaderCircle className="spinning" /> : Icon && <Icon />}
      {children}
    </button>
  );
}

export function IconButton({ label, ...rest }: ButtonProps & { label: string }): ReactNode {
  return <Button look="quiet" aria-label={label} title={label} data-icon-only {...rest} />;
}

type LinkButtonProps = Appearance & { href: string; children: ReactNode };

export function LinkButton({ look, icon: Icon, href, children }: LinkButtonProps): ReactNode {
  return (
    <Link className="button" data-look={look} href={href}>
      {Icon && <Icon />}
      {children}
    </Link>
  );
}
