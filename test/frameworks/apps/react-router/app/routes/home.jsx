import { createCookie, Form, redirect } from 'react-router';

const cookie = createCookie('visitor');

export async function loader({ request }) {
  return { visitor: (await cookie.parse(request.headers.get('cookie'))) ?? 'stranger' };
}

export async function action({ request }) {
  const name = (await request.formData()).get('name');
  return redirect('/', { status: 303, headers: { 'set-cookie': await cookie.serialize(name) } });
}

export default function Home({ loaderData }) {
  return (
    <>
      <h1>{`Hello, ${loaderData.visitor}`}</h1>
      <Form method="post">
        <input name="name" />
      </Form>
    </>
  );
}
