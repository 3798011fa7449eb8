/** esbuild loads a score as its text. */
declare module "*.musicxml" {
  const text: string;
  export default text;
}
