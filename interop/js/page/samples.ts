// Signals to try the page with.

export async function sample(name: string): Promise<File> {
  if (name === "sensors") {
    return new File([greenhouse()], "greenhouse.csv");
  }
  const response = await fetch(new URL("./speech.wav", import.meta.url));
  if (!response.ok) {
    throw new Error(`the server answered ${response.status}`);
  }
  return new File([await response.blob()], "speech.wav");
}

/** Makes up a week in a greenhouse, with a row each minute. It is the same week every time. */
function greenhouse(): string {
  let seed = 1;
  const uniform = (): number => (seed = (seed * 48271) % 0x7fffffff) / 0x7fffffff - 0.5;
  const noise = (): number => 2 * (uniform() + uniform() + uniform());

  const rows = ["time,temperature_C,humidity_pct,co2_ppm,vent"];
  let [cloud, temperature, co2, open] = [0, 14, 640, false];
  for (let minute = 0; minute < 7 * 1440; minute++) {
    cloud += 0.035 * noise() - cloud / 300;
    const sun = Math.max(0, -Math.cos((2 * Math.PI * minute) / 1440) + 0.2) / (1 + Math.exp(2 * cloud - 1));
    open = temperature > (open ? 24 : 27);
    temperature += (13 + (open ? 14 : 21) * sun - temperature) / 70 + 0.015 * noise();
    co2 += ((open ? 420 : 720 - 380 * sun) - co2) / (open ? 25 : 140) + 0.8 * noise();
    const humidity = 92 - 2.4 * (temperature - 12) + 3 * cloud + 0.12 * noise();
    const time = new Date(Date.UTC(2025, 4, 5, 0, minute)).toISOString().slice(0, 19);
    rows.push([time, temperature.toFixed(2), humidity.toFixed(1), (co2 + noise()).toFixed(0), open ? "open" : "shut"].join(","));
  }
  return rows.join("\n") + "\n";
}
