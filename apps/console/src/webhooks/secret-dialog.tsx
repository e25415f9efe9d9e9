import { Copy } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { Field } from '../ui/field';
import { toast, toastError } from '../ui/toast';

export function SecretDialog({ secret, onClose }: { secret: string; onClose: () => void }): ReactNode {
  const copy = (): void =>
    void navigator.clipboard.writeText(secret).then(() => toast('Copied.'), toastError);
  return (
    <Dialog title="Keep this secret now" onClose={onClose}>
      <Field label="Signing secret" hint="Your receiver checks signatures with it. It is not shown again.">
        {(field) => (
          <input
            {...field}
            className="code"
            readOnly
            value={secret}
            onFocus={({ target }) => target.select()}
          />
        )}
      </Field>
      <footer className="row">
        {isSecureContext && (
          <Button icon={Copy} onClick={copy}>
            Copy
          </Button>
        )}
        <Button look="primary" onClick={onClose}>
          Done
        </Button>
      </footer>
    </Dialog>
  );
}
