import { useMutation } from '@tanstack/react-query';
import { Trash2 } from 'lucide-react';
import { type ReactNode, type SubmitEvent, useId, useLayoutEffect, useRef, useState } from 'react';
import { Button } from './button';
import { ErrorNotice } from './feedback';

interface DialogProps {
  title: string;
  onClose: () => void;
  children: ReactNode;
}

export function Dialog({ title, onClose, children }: DialogProps): ReactNode {
  const ref = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const dialog = ref.current!;
    dialog.showModal();
    // Closing it before it is removed hands the focus back to whatever opened it.
    return () => dialog.close();
  }, []);

  return (
    <dialog ref={ref} className="dialog" aria-labelledby={titleId} onCancel={onClose}>
      <div className="stack">
        <h2 id={titleId}>{title}</h2>
        {children}
      </div>
    </dialog>
  );
}

interface FormDialogProps extends DialogProps {
  action: string;
  look?: 'primary' | 'danger';
  /**
   * Is given a reader of the form's fields by name. The dialog closes if it succeeds, and says why if
   * not.
   */
  onSubmit: (field: (name: string) => string) => Promise<unknown>;
}

export function FormDialog(props: FormDialogProps): ReactNode {
  const { title, action, look = 'primary', onClose, children } = props;
  const submission = useMutation({ mutationFn: props.onSubmit, onSuccess: onClose });

  function submit(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    submission.mutate((name) => ((form.get(name) as string | null) ?? '').trim());
  }

  return (
    <Dialog title={title} onClose={onClose}>
      <form className="stack" onSubmit={submit}>
        {children}
        <ErrorNotice error={submission.error} />
        <footer className="row">
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" look={look} busy={submission.isPending}>
            {action}
          </Button>
        </footer>
      </form>
    </Dialog>
  );
}

interface DeleteButtonProps {
  /** Such as `rule unpaid-order`. */
  what: string;
  consequence: string;
  onDelete: () => Promise<unknown>;
}

export function DeleteButton({ what, consequence, onDelete }: DeleteButtonProps): ReactNode {
  const [asking, setAsking] = useState(false);
  return (
    <>
      <Button look="quiet" icon={Trash2} onClick={() => setAsking(true)}>
        Delete
      </Button>
      {asking && (
        <FormDialog
          title={`Delete ${what}?`}
          action="Delete"
          look="danger"
          onSubmit={onDelete}
          onClose={() => setAsking(false)}
        >
          <p>{consequence}</p>
        </FormDialog>
      )}
    </>
  );
}
