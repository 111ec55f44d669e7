import { cookies } from 'next/headers';
import Image from 'next/image';
import { redirect } from 'next/navigation';

async function greet(form: FormData) {
  'use server';
  (await cookies()).set('visitor', String(form.get('name')));
  redirect('/');
}

export default async function Home() {
  const visitor = (await cookies()).get('visitor')?.value ?? 'stranger';
  return (
    <>
      <h1>{`Hello, ${visitor}`}</h1>
      <Image src="/square.png" alt="A square" width={32} height={32} />
      <form action={greet}>
        <input name="name" />
      </form>
    </>
  );
}
