import { closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, indentWithTab } from '@codemirror/commands';
import { yaml } from '@codemirror/lang-yaml';
import { bracketMatching, indentOnInput } from '@codemirror/language';
import { type Diagnostic, setDiagnostics } from '@codemirror/lint';
import { Annotation, type Extension } from '@codemirror/state';
import { drawSelection, EditorView, keymap, lineNumbers } from '@codemirror/view';
import { type ReactNode, type Ref, useEffect, useEffectEvent, useImperativeHandle, useRef } from 'react';
import { flushSync } from 'react-dom';
import './editor.css';
import { editorTheme } from './theme';

export interface EditorHandle {
  moveTo: (offset: number) => void;
}

interface CodeEditorProps {
  label: string;
  value: string;
  onChange: (value: string) => void;
  onCursor?: (offset: number) => void;
  /** Places in `value`. While undefined, the marks before stay and move with the text. */
  marks?: readonly Diagnostic[];
  /** Read once, when the editor is first shown. */
  extension?: Extension;
  ref?: Ref<EditorHandle>;
}

const basics: Extension = [
  lineNumbers(),
  history(),
  drawSelection(),
  indentOnInput(),
  bracketMatching(),
  closeBrackets(),
  yaml(),
  editorTheme,
  EditorView.lineWrapping,
  // Mod-Enter is the page's, for running a test.
  keymap.of([...closeBracketsKeymap, ...defaultKeymap.filter(({ key }) => key !== 'Mod-Enter')]),
  keymap.of([...historyKeymap, indentWithTab]),
];

/** Marks a change that came in through `value`, and so is no edit to report. */
const fromValue = Annotation.define<true>();

/** An editor for YAML, and so for JSON too. */
export function CodeEditor({ ref, ...props }: CodeEditorProps): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  const { value, marks } = props;

  const onChange = useEffectEvent(props.onChange);
  const onCursor = useEffectEvent((offset: number) => props.onCursor?.(offset));
  const create = useEffectEvent((root: ShadowRoot) => {
    const report = EditorView.updateListener.of(({ docChanged, selectionSet, state, transactions }) => {
      const edited = docChanged && !transactions.some((change) => change.annotation(fromValue));
      // Rendered at once, or a `value` from one keystroke could arrive after the next and undo it.
      if (edited) flushSync(() => onChange(state.doc.toString()));
      if (docChanged || selectionSet) onCursor(state.selection.main.head);
    });
    const extensions = [
      basics,
      report,
      EditorView.contentAttributes.of({ 'aria-label': props.label }),
      props.extension ?? [],
    ];
    return new EditorView({ root, parent: root, doc: value, extensions });
  });

  useEffect(() => {
    // In a shadow root CodeMirror uses constructed style sheets, which the content security policy allows.
    const editor = create(host.current!.shadowRoot ?? host.current!.attachShadow({ mode: 'open' }));
    view.current = editor;
    return () => editor.destroy();
  }, []);

  useEffect(() => {
    const { doc } = view.current!.state;
    if (value === doc.toString()) return;
    const changes = { from: 0, to: doc.length, insert: value };
    view.current!.dispatch({ changes, annotations: fromValue.of(true) });
  }, [value]);

  useEffect(() => {
    if (marks) view.current!.dispatch(setDiagnostics(view.current!.state, marks));
  }, [marks]);

  useImperativeHandle(ref, () => ({
    moveTo(offset) {
      const anchor = Math.min(offset, view.current!.state.doc.length);
      view.current!.dispatch({ selection: { anchor }, scrollIntoView: true });
      view.current!.focus();
    },
  }));

  return <div ref={host} className="code-editor" />;
}
