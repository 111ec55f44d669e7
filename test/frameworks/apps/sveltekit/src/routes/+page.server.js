import { redirect } from '@sveltejs/kit';

export const load = ({ cookies }) => ({ visitor: cookies.get('visitor') ?? 'stranger' });

export const actions = {
  async default({ cookies, request }) {
    cookies.set('visitor', (await request.formData()).get('name'), { path: '/' });
    redirect(303, '/');
  },
};
