import { messageOf } from '../../../lib/common/errors';
import type { OfferReply } from '../../admin/replies';
import { call, mayWrite } from '../api';
import { cameraClient } from '../camera/camera-client';
import { element, note, taskButton } from '../elements';
import type { Dialog } from '../form/dialog';
import { resolvedProperty } from '../form/environment';
import { asText } from '../form/properties';

/** The models that a camera node can simulate, which need not be asked. */
const SIMULATED = /^C[BM]-030GE$/i;

/** Where a dialog asks what its camera offers, and what it does with the answer. */
export interface OfferOptions<Offer> {
  /** The route under `cameras/:source/`. */
  path: string;
  /** What a simulated JAI camera offers. */
  simulated: Offer;
  /** Called at once, and then for each different offer. Undefined while the camera has not answered. */
  onOffer(offer: Offer | undefined): void;
}

/**
 * Asks the dialog's camera what it offers, and again when another is chosen. A camera that no flow uses is only
 * asked at the press of a button, since that takes control of it. Says in `container` whose names are shown.
 */
export function followOffer<Offer>(form: Dialog, container: JQuery, options: OfferOptions<Offer>): void {
  const { t } = form;
  const client = cameraClient(form);
  const remark = element('div', 'gige-note');
  let shown: string | undefined = '';
  let chosen: string | undefined;

  function show(offer: Offer | undefined, text = '', mayAsk = false): void {
    note(remark, text);
    askButton.toggle(mayAsk);
    container.toggle(text !== '');
    if (JSON.stringify(offer) === shown) return;
    shown = JSON.stringify(offer);
    options.onOffer(offer);
  }

  async function ask(request: () => Promise<OfferReply<Offer>>): Promise<void> {
    const asked = chosen;
    const { offer, model, error } = await request().catch((thrown: unknown): OfferReply<Offer> => ({
      error: messageOf(thrown),
    }));
    if (asked !== chosen) return;
    if (offer) show(offer, SIMULATED.test(model ?? '') ? '' : t('gige.offer.known', { model }));
    else show(undefined, error ? t('gige.offer.failed', { error }) : t('gige.offer.notDeployed'), true);
  }

  const askButton = taskButton('plug', t('gige.offer.ask'), remark, () =>
    ask(() => client.connect().then(() => client.call('GET', options.path))),
  );
  container.addClass('gige-offer').append(remark, askButton);

  function follow(): void {
    const [camera, id] = [client.node(), client.deployedId()];
    const [simulate, address, replay] = ['simulate', 'address', 'replay'].map((name) =>
      camera ? asText(resolvedProperty(camera, name)).trim() : '',
    );
    const choice = JSON.stringify([camera?.id, id, simulate, address, replay]);
    if (choice === chosen) return;
    chosen = choice;
    client.release();
    if (!camera) return show(undefined, t('gige.offer.noCamera'));
    if (SIMULATED.test(simulate!) && !replay) return show(options.simulated);
    if (!mayWrite()) return show(undefined, t('gige.offer.readOnly'));
    if (!id) return show(undefined, t('gige.offer.notDeployed'), true);
    show(undefined);
    void ask(() => call('GET', `cameras/${encodeURIComponent(id)}/${options.path}`));
  }
  client.onInstanceChange(() => queueMicrotask(follow));
  form.watch(['camera'], follow);
}
