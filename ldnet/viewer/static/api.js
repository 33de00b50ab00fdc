// Requests to the server. Every failure becomes an Error with a message for the user.

export async function ask(path, query) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(query) };
  const response = await fetch(`/api/${path}`, query && post).catch(() => {
    throw new Error("The viewer does not answer. Start 'ldnet view' again, and open the address that it prints.");
  });
  if (response.headers.get("Content-Type") === "application/octet-stream") {
    return withPixels(await response.arrayBuffer());
  }
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

// A line of JSON, then the RGBA bytes.
function withPixels(buffer) {
  const bytes = new Uint8ClampedArray(buffer);
  const end = bytes.indexOf(10);
  const answer = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
  return { ...answer, image: new ImageData(bytes.subarray(end + 1), answer.width, answer.height) };
}
