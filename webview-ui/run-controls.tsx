import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { send } from './bridge';
import { Button, TextField } from './controls';

export function RunControls({ building }: { building: boolean }): VNode {
  const [correction, setCorrection] = useState<string>();
  const steer = (): void => {
    send({ type: 'steer', text: correction ?? '' });
    setCorrection(undefined);
  };
  return (
    <>
      <div class="actions">
        {building && <Button onClick={() => setCorrection(correction === undefined ? '' : undefined)}>Steer</Button>}
        {building && <Button onClick={() => send({ type: 'pause' })}>Pause</Button>}
        <Button onClick={() => send({ type: 'stop' })}>Stop</Button>
      </div>
      {correction !== undefined && (
        <form
          class="steer"
          onKeyDown={({ key }) => key === 'Enter' && steer()}
          onSubmit={(event) => event.preventDefault()}
        >
          <TextField label="What should be done differently?" value={correction} onInput={setCorrection} />
          <Button primary onClick={steer}>
            Send
          </Button>
        </form>
      )}
    </>
  );
}
