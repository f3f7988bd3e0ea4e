// A secret can leave a run in two ways: to a provider, or into what is shown, stored and committed. Both are closed here,
// and in `PlanningWriter.edit` and `commitInProjectStyle`. Other code hides secrets only before it cuts a text, as half
// of one would no longer be recognised.
import type { Frontend } from '../../frontend/frontend';
import type { Model } from '../../frontend/model';
import { type Answer, fieldsOf, type Question } from '../../frontend/questions';
import type { Secrets } from '../../system/secrets';

/** The model is sent no secret. What it submits holds none either, as that is stored. */
export function redactingModel(model: Model, secrets: Secrets): Model {
  const { name, scripted, writesByItself } = model;
  return {
    name,
    scripted,
    writesByItself,
    start(setup) {
      secrets.refresh();
      const conversation = model.start({ ...setup, system: secrets.redact(setup.system) });
      return {
        isSpent: conversation.isSpent?.bind(conversation),
        close: conversation.close?.bind(conversation),
        async send({ results, text, images }, listener) {
          secrets.refresh();
          const hidden = results.map((result) => ({ ...result, text: secrets.redact(result.text) }));
          const reply = await conversation.send(
            { results: hidden, text: text && secrets.redact(text), images },
            listener,
          );
          secrets.refresh(JSON.stringify(reply.calls));
          const calls = reply.calls.map((call) => (call.name === 'submit' ? secrets.redactAll(call) : call));
          return { ...reply, calls };
        },
      };
    },
  };
}

/** Events become the transcript, and answers are saved. A field that asks for a secret, or a command, keeps its value. */
export function redactingFrontend(frontend: Frontend, secrets: Secrets): Frontend {
  const ask = async (question: Question, signal?: AbortSignal): Promise<Answer> => {
    const { action, values } = await frontend.ask(secrets.redactAll(question), signal);
    const exempt = fieldsOf(question).flatMap((field) =>
      field.type === 'choice' || field.secret || (question.kind === 'command' && field.id === 'command')
        ? field.id
        : [],
    );
    const entries = Object.entries(values).map(([id, text]) => [id, exempt.includes(id) ? text : secrets.redact(text)]);
    return { action, values: Object.fromEntries(entries) };
  };
  return { ...frontend, ask, emit: (event) => frontend.emit(secrets.redactAll(event)) };
}
