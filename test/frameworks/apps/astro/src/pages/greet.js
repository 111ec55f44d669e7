export async function POST({ cookies, redirect, request }) {
  cookies.set('visitor', (await request.formData()).get('name'), { path: '/' });
  return redirect('/', 303);
}
