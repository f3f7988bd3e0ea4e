// Claude on Bedrock and Vertex. The clouds' SDKs each hold all of Anthropic's, so they share one bundle.
import { AnthropicBedrock } from '@anthropic-ai/bedrock-sdk';
import { AnthropicVertex } from '@anthropic-ai/vertex-sdk';
import { OAuth2Client } from 'google-auth-library';
import type { Settings } from '../../frontend/frontend';
import type { Provider } from '../../frontend/model';
import { CLIENT_OPTIONS, messagesModel } from './messages';

const BEDROCK_ADVICE = 'Sign in as you do for the AWS command line, or set AWS_BEARER_TOKEN_BEDROCK.';
const VERTEX_ADVICE = 'Run `gcloud auth application-default login`, or set GOOGLE_OAUTH_ACCESS_TOKEN.';

export function connectBedrock(settings: Settings): Provider {
  const { baseUrl, region } = settings;
  const client = new AnthropicBedrock({
    ...CLIENT_OPTIONS,
    awsRegion: region || undefined,
    baseURL: baseUrl || undefined,
  });
  const connection = { client, sdk: AnthropicBedrock, address: client.baseURL, keyAdvice: BEDROCK_ADVICE, settings };
  // A bare id such as `claude-…` is mapped to Bedrock's global inference profile, `global.anthropic.claude-…`.
  return {
    open: (info) => messagesModel(connection, { ...info, id: info.id.replace(/^claude-/, 'global.anthropic.$&') }),
  };
}

export function connectVertex(settings: Settings): Provider {
  const { baseUrl, region, cloudProject } = settings;
  const token = process.env.GOOGLE_OAUTH_ACCESS_TOKEN;
  const client = new AnthropicVertex({
    ...CLIENT_OPTIONS,
    region: region || process.env.CLOUD_ML_REGION || 'global',
    projectId: cloudProject || undefined,
    baseURL: baseUrl || undefined,
    authClient: token ? new OAuth2Client({ credentials: { access_token: token } }) : undefined,
  });
  const connection = { client, sdk: AnthropicVertex, address: client.baseURL, keyAdvice: VERTEX_ADVICE, settings };
  return { open: (info) => messagesModel(connection, info) };
}
