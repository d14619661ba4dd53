import { option } from '../elements';
import { asText, dialogReaders, fieldsOf, isEnv, isOn, LITERAL_TYPES, storedProperty } from './properties';
import { timeReading, VALUE_SHOWN } from './time-reading';

const openDialogs = new Map<string, Dialog>();

/** An open edit dialog. It saves only the properties that the user changed. */
export class Dialog {
  readonly form: JQuery;
  private readonly prefix: string;
  private readonly readers = new Map<string, () => unknown>();
  /** Each property as JSON, as it was when the dialog opened. */
  private readonly initialValues = new Map<string, string | undefined>();
  private readonly closeListeners: (() => void)[] = [];

  constructor(readonly node: EditorNode) {
    const isConfig = node._def.category === 'config';
    this.prefix = isConfig ? 'node-config-input' : 'node-input';
    this.form = $(isConfig ? '#node-config-dialog-edit-form' : '#dialog-form').addClass('gige-form');
  }

  /** A text from the node's catalogue, which holds the shared texts too. */
  readonly t = (key: string, values?: Record<string, unknown>): string => this.node._(key, values);

  /** Searches the form, as it leaves the document while another tray covers it. */
  find(selector: string): JQuery {
    return this.form.find(selector);
  }

  input(property: string): JQuery {
    return this.find(`#${this.prefix}-${property}`);
  }

  /** The property as stored in the flow, or its default. */
  stored(property: string): unknown {
    return storedProperty(this.node, property);
  }

  /** The property's current value in the dialog. */
  get(property: string): unknown {
    const read = this.readers.get(property);
    if (read) return read();
    const input = this.input(property);
    if (input.length === 0 || input.prop('indeterminate')) return this.stored(property);
    return input.is(':checkbox') ? input.prop('checked') : input.val();
  }

  text(property: string): string {
    return asText(this.get(property));
  }

  set(property: string, value: unknown): void {
    const input = this.input(property);
    if (input.data('noderedTypedInput')) input.typedInput('value', asText(value));
    else setInputValue(input, value);
    input.trigger('change');
  }

  /** For a property that is edited by other means than one input: `read` gives its value. */
  bind(property: string, read: () => unknown): void {
    this.readers.set(property, read);
  }

  /** Calls `listener` now, and whenever one of the properties is edited. */
  watch(properties: string[], listener: () => void): void {
    for (const property of properties) this.input(property).on('change input', () => listener());
    listener();
  }

  isEdited(property: string): boolean {
    return (
      this.initialValues.has(property) &&
      this.initialValues.get(property) !== JSON.stringify(this.get(property))
    );
  }

  /** Runs on Done, Cancel and Delete alike. */
  onClose(listener: () => void): void {
    this.closeListeners.push(listener);
  }

  open(prepare?: (dialog: Dialog) => void): void {
    const fields = Object.entries(fieldsOf(this.node));
    for (const [property, { type }] of fields)
      if (!type) setInputValue(this.input(property), this.stored(property));
    for (const [property, { typed }] of fields) {
      if (!typed) continue;
      const type = asText(this.stored(typed.typeProperty));
      // A type that the list lacks would silently become the first one.
      const isListed = typed.types.some(
        (each) => each === type || Reflect.get(Object(each), 'value') === type,
      );
      const types = isListed || type === '' ? typed.types : [...typed.types, type];
      this.input(property).typedInput({ types, typeField: this.input(typed.typeProperty) });
    }
    this.showTimeReadings();
    prepare?.(this);
    this.followConditions();
    // Node-RED fires every field's change handler after this hook. Their effects must not count as edits.
    queueMicrotask(() => {
      for (const [property] of fields) this.initialValues.set(property, JSON.stringify(this.get(property)));
      this.find('details:has(.input-error)').prop('open', true);
    });
  }

  private showTimeReadings(): void {
    for (const [property, { parseTime, typed }] of Object.entries(fieldsOf(this.node))) {
      if (!parseTime) continue;
      const input = this.input(property);
      const parseTyped = (): number | undefined =>
        LITERAL_TYPES.includes(input.typedInput('type')) ? parseTime(input.typedInput('value')) : undefined;
      const row = input.closest('.form-row').append(timeReading(input, typed ? parseTyped : parseTime));
      // A typed input hides this input, and tells it of a pasted text only later.
      if (typed) row.on('input', () => input.trigger(VALUE_SHOWN));
    }
  }

  /** `data-show="mode=snap|stream"` or `data-show="mode!=snap"` shows an element for those values only. */
  private followConditions(): void {
    for (const element of this.find('[data-show]')) {
      const [, property = '', not, values = ''] = /^(\w+)(!?)=(.*)$/.exec(element.dataset.show ?? '') ?? [];
      this.watch([property], () => {
        const value = this.text(property);
        $(element).toggle(isEnv(value) || values.split('|').includes(value) === !not);
      });
    }
  }

  save(): boolean {
    const isNew = !RED.nodes.node(this.node.id);
    const fields = Object.entries(fieldsOf(this.node));
    const edits = fields
      .filter(([property]) => isNew || this.isEdited(property))
      .map(([property]) => [property, this.get(property)] as const);
    // Node-RED keeps the users of a config node in step as it saves, so that edit is left to it.
    const leftToNodeRed = fields.filter(
      ([property, { type }]) => type === 'gige-camera' && this.isEdited(property),
    );
    const isOurs = (property: string): boolean => !leftToNodeRed.some(([name]) => name === property);
    for (const [property, value] of edits) if (isOurs(property)) this.node[property] = value;
    // Node-RED next copies every input that it finds by id into the node, as text.
    for (const [property] of fields) if (isOurs(property)) this.input(property).removeAttr('id');
    return isNew;
  }

  close(): void {
    openDialogs.delete(this.node.id);
    dialogReaders.delete(this.node.id);
    for (const listener of this.closeListeners.splice(0)) listener();
  }
}

function setInputValue(input: JQuery, value: unknown): void {
  if (input.is(':checkbox')) {
    input.prop({ checked: isOn(value), indeterminate: isEnv(value), title: isEnv(value) ? value : '' });
    return;
  }
  const text = asText(value);
  input.val(text);
  if (!input.is('select') || input.val() === text) return;
  // `${ENV}`, or a choice that the list does not offer.
  input.append(option(text)).val(text);
}

function closeDialog(this: EditorNode): void {
  openDialogs.get(this.id)?.close();
}

function saveDialog(this: EditorNode): boolean {
  const open = openDialogs.get(this.id);
  try {
    return open?.save() ?? false;
  } finally {
    open?.close();
  }
}

/** A node's `oneditprepare`. It brings its own `oneditsave`, `oneditcancel` and `oneditdelete`. */
export function dialog(prepare?: (dialog: Dialog) => void): (this: EditorNode) => void {
  return function () {
    Object.assign(this._def, {
      oneditsave: saveDialog,
      oneditcancel: closeDialog,
      oneditdelete: closeDialog,
    });
    const opened = new Dialog(this);
    openDialogs.set(this.id, opened);
    dialogReaders.set(this.id, (property) => opened.get(property));
    // Deleting a node that is no config node calls none of its hooks.
    const onEditorClose = (): void => opened.close();
    RED.events.on('editor:close', onEditorClose);
    // Deferred, because Node-RED may be iterating over its listeners.
    opened.onClose(() => queueMicrotask(() => RED.events.off('editor:close', onEditorClose)));
    opened.open(prepare);
  };
}
