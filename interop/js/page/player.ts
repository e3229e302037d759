// Plays what the plot shows.
import { chosen, part } from "./dom.js";
import type { Role } from "./draw.js";
import type { Plot } from "./plot.js";
import { extent } from "./trace.js";

/** Every browser plays these rates. A signal outside them is played faster or slower. */
export const playedRate = (rate: number): number => Math.min(Math.max(rate, 8000), 96000);

export class Player {
  readonly #plot: Plot;
  #audio?: AudioContext;
  #playing: { source: AudioBufferSourceNode; frame: () => number } | undefined;
  rate = 8000;

  constructor(plot: Plot) {
    this.#plot = plot;
    part("play").onclick = () => {
      if (this.#playing) {
        this.stop();
      } else {
        this.#play(plot.view.from);
      }
    };
    part("hearing").onchange = this.refresh.bind(this);
  }

  /** Carries on from the same place with what is now chosen, so that two sounds can be compared. */
  refresh(): void {
    if (this.#playing) {
      this.#play(this.#playing.frame());
    }
  }

  stop(): void {
    this.#playing?.source.stop();
    this.#playing = undefined;
    part("play").textContent = "Play";
    this.#plot.point();
  }

  #play(start: number): void {
    this.stop();
    const [from, to, rate] = [Math.floor(start), Math.ceil(this.#plot.view.to) + 1, playedRate(this.rate)];
    if (from >= to) {
      return;
    }
    const audio = (this.#audio ??= new AudioContext());
    const source = new AudioBufferSourceNode(audio, { buffer: this.#sound(from, to, rate) });
    const began = audio.currentTime;
    const playing = (this.#playing = { source, frame: () => from + (audio.currentTime - began) * rate });
    source.onended = () => {
      if (this.#playing === playing) {
        this.stop();
      }
    };
    source.connect(audio.destination);
    source.start();
    part("play").textContent = "Stop";
    const follow = (): void => {
      if (this.#playing === playing) {
        this.#plot.point(playing.frame());
        requestAnimationFrame(follow);
      }
    };
    follow();
  }

  /**
   * Mixes the lanes to left and right in turn. Each is centred and scaled by its original's
   * extent, so the error is as loud as it is within the decoded sound.
   */
  #sound(from: number, to: number, sampleRate: number): AudioBuffer {
    const [{ lanes }, role] = [this.#plot, chosen("hear") as Role];
    const sound = new AudioBuffer({ length: to - from, numberOfChannels: lanes.length > 1 ? 2 : 1, sampleRate });
    lanes.forEach((lane, index) => {
      const reference = lane.original ?? lane.decoded;
      if (!reference) {
        return;
      }
      const [low, high] = extent(reference);
      const { values } = lane[role] ?? reference;
      const middle = values === lane.error?.values || (low < 0 && high > 0) ? 0 : (low + high) / 2;
      const level = low < 0 && high > 0 ? Math.max(-low, high) : (high - low) / 2;
      const gain = level > 0 ? 0.7 / level / Math.ceil(lanes.length / 2) : 0;
      const mix = sound.getChannelData(index % sound.numberOfChannels);
      let held = 0; // through a gap
      for (let i = 0; i < mix.length; i++) {
        const x = ((values[from + i] ?? NaN) - middle) * gain;
        held = Number.isFinite(x) ? x : held;
        mix[i] = (mix[i] ?? 0) + held;
      }
    });
    return sound;
  }
}
