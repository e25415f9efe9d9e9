import type { ReactNode } from 'react';
import { queryClient } from '../api/cache';
import { signIn } from '../api/access';
import { Button } from '../ui/button';
import { Notice } from '../ui/feedback';
import { Field } from '../ui/field';
import logo from './logo.svg';

export function KeyForm({ wrongKey }: { wrongKey: boolean }): ReactNode {
  function submit(form: FormData): void {
    queryClient.clear();
    signIn((form.get('key') as string).trim(), form.has('remember'));
  }

  return (
    <main className="key-form">
      <form className="card stack" action={submit}>
        <img src={logo} alt="" width={36} height={36} />
        <h1>Sign in to Tocsin</h1>
        <Field label="API key" hint="A read key can look at everything. Changes need an admin key.">
          {(field) => <input {...field} name="key" type="password" pattern="[ -~]+" required autoFocus />}
        </Field>
        <label className="row">
          <input type="checkbox" name="remember" /> Remember it in this browser
        </label>
        {wrongKey && <Notice tone="bad">That key was not accepted.</Notice>}
        <Button type="submit" look="primary">
          Sign in
        </Button>
      </form>
    </main>
  );
}
